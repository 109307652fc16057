rate = 1
def get_rate():
    return rate
def set_rate(r: int):
    global rate
    rate = r
