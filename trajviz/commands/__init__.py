"""The subcommands of `trajviz`. Each imports what it works with only once it runs."""
