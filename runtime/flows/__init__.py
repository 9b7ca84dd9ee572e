"""From a project to a bitstream, through the tools of each vendor."""
