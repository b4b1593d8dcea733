"""The subcommands of `corrlab`. Each imports what it needs when run, so that --help answers at once."""
