"""Charts and tables as plain descriptions, and the files that can be made of them."""
