"""One module for each way of keeping records: the evidence it sees, and the sample it makes."""
