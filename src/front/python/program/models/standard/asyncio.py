async def sleep(delay, result=None):
    return result


class Lock:
    async def __aenter__(self):
        return None

    async def __aexit__(self, kind, error, traceback):
        return None

    def __getattr__(self, name):
        import _thread

        return getattr(_thread.allocate_lock(), name)


class Semaphore(Lock):
    def __init__(self, value=1):
        pass


BoundedSemaphore = Semaphore
