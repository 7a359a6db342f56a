"""Tables, migrations, artifacts, and every change of a job's state."""
