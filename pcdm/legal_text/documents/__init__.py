"""Opens text files, Word documents and PDFs, and gives their lines."""
