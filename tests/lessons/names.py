"""Which names a cell binds, and which it takes from other cells."""

import ast
import symtable


def names_used_later(scope):
    """The globals that the functions of a scope look up when they are called."""
    for child in scope.get_children():
        yield from (s.get_name() for s in child.get_symbols() if s.is_global() and s.is_referenced())
        yield from names_used_later(child)


def top_level_names(node, kind):
    """The names that a statement loads or stores, but not those of functions, comprehensions and `except`."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return {node.name} if kind is ast.Store else set()
    if isinstance(node, ast.alias):
        return {node.asname or node.name.partition(".")[0]} if kind is ast.Store else set()
    if isinstance(node, ast.Lambda):
        return set()
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, kind) else set()
    if isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
        return {node.target.id} | top_level_names(node.value, kind)
    found = set().union(*(top_level_names(child, kind) for child in ast.iter_child_nodes(node)))
    if isinstance(node, ast.ExceptHandler):
        return found - {node.name}
    own = [top_level_names(loop.target, ast.Store) for loop in getattr(node, "generators", [])]
    return found.difference(*own)


def bound_and_needed(source):
    """The names that a cell binds, and those that it takes from other cells."""
    bound, needed = set(), set()
    for statement in ast.parse(source).body:
        stored = top_level_names(statement, ast.Store)
        inner = stored if isinstance(statement, ast.For | ast.With | ast.If) else set()
        needed |= top_level_names(statement, ast.Load) - bound - inner
        bound |= stored
    return bound, needed | set(names_used_later(symtable.symtable(source, "cell", "exec"))) - bound
