"""The subcommands of `pocketsoc`, one in each module."""
