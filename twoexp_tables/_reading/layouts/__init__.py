"""One module for each way of keeping records: the evidence that it sees, and the sample it makes."""
