"""The work that the sidebar, the command line and the API all run."""
