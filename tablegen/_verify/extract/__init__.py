"""From a document or source code to printed values, each with what its row and headers say."""
