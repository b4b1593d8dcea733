"""What shortens the kernel's part of a wait, seen from outside a real kernel."""

import pytest
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import start_new_kernel

from corrlab.course.server import HeadStartManager

EXPLORER = """import time, threadpoolctl
from corrlab import ui
def threads():
    return {pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"}
def wait(seconds):
    time.sleep(seconds)
    seen.append(threads())
    return ui.Diagram((0, 1), (0, 1))
seen, control = [], ui.slider("seconds", 0.0, 2.0, 0.0)
explorer = ui.explore(wait, seconds=control)
threadpoolctl.threadpool_limits(2, user_api="blas")"""


def command_for(argv):
    manager = HeadStartManager()
    manager._kernel_spec = KernelSpec(argv=argv)
    return manager.format_kernel_cmd()


@pytest.fixture
def client(tmp_path):
    extension = command_for(["python", "-m", "ipykernel_launcher"])[-1]
    manager, client = start_new_kernel(extra_arguments=[extension], cwd=tmp_path)
    yield client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def value(client, expression, code=""):
    """A silent request does not count as a cell."""
    reply = client.execute_interactive(code, silent=not code, user_expressions={"x": expression}, timeout=120)
    assert reply["content"]["status"] == "ok"
    return reply["content"]["user_expressions"]["x"]["data"]["text/plain"]


def statuses_of_a_move(client, position):
    content = {"comm_id": value(client, "control.model_id").strip("'")}
    content["data"] = {"method": "update", "state": {"value": position}}
    message = client.session.msg("comm_msg", content)
    client.shell_channel.send(message)
    found = []
    while "idle" not in found:
        reply = client.get_iopub_msg(timeout=120)
        if reply["msg_type"] == "status" and reply["parent_header"].get("msg_id") == message["msg_id"]:
            found.append(reply["content"]["execution_state"])
    return found


def test_a_kernel_is_busy_with_a_slow_step_but_not_with_a_quick_one(client):
    value(client, "0", EXPLORER)
    assert statuses_of_a_move(client, 1.0) == ["busy", "idle"]
    value(client, "0", "get_ipython().kernel._publish_status._delay = 100  # however loaded the machine")
    assert statuses_of_a_move(client, 0.01) == ["idle"]
    told = []
    client.execute_interactive("1", output_hook=lambda m: told.append(m["content"].get("execution_state")))
    assert [status for status in told if status] == ["busy", "idle"]


def test_a_step_has_one_blas_thread_and_gives_the_others_back(client):
    if value(client, "threads()", EXPLORER) != "{2}":
        pytest.skip("this BLAS has no threads to limit")
    statuses_of_a_move(client, 0.01)
    assert value(client, "seen[-1], threads()") == "({1}, {2})"


def test_a_waiting_kernel_loads_numba_and_still_heeds_the_settings_of_a_cell(client):
    loaded = "'numba.np.arraymath' in __import__('sys').modules"
    assert any(value(client, f"__import__('time').sleep(0.05) or {loaded}") == "True" for _ in range(600))
    assert value(client, "[name for name in ('np', 'numpy', 'numba') if name in globals()]") == "[]"
    cell = (
        "import os; os.environ['NUMBA_NUM_THREADS'] = '1'\nfrom corrlab.kernels.threads import thread_count"
    )
    assert value(client, "thread_count()", cell) == "1"


@pytest.mark.parametrize(
    "argv", [["/other/python", "-m", "ipykernel_launcher"], ["python", "-m", "bash_kernel"]]
)
def test_another_kernel_is_started_as_it_asks(argv):
    assert command_for(argv)[1:] == argv[1:]
