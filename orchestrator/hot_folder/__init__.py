"""`formmill watch`: takes scans from the folder that the scanners write to, and exports the finished batches."""
