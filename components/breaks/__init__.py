"""Is there a break, when, and how sure is that?"""
