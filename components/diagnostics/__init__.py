"""Can I trust the identification and the lags?"""
