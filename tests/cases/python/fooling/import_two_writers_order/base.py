rates = {"now": 0}
