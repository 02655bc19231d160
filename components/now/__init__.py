"""The Now page: does the model still hold, and what does it expect?"""
