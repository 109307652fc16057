_rate = 1
def get_rate():
    return _rate
def set_rate(r: int):
    global _rate
    _rate = r
