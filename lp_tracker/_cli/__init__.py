"""The `lp-tracker` command, one file for each subcommand."""
