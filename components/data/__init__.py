"""What did you read, and what goes into the model?"""
