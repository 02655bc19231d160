"""What stands behind the pages: stored files, jobs, access and health."""
