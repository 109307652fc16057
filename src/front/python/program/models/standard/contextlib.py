def contextmanager(func):
    class Manager:
        def __init__(self, generator):
            self._generator = generator

        def __enter__(self):
            return next(self._generator)

        def __exit__(self, kind, error, traceback):
            return bool(self._generator.send(error)) and error is not None

        def __call__(self, decorated):
            def inner(*args, **keywords):
                with self:
                    return decorated(*args, **keywords)

            return inner

    def helper(*args, **keywords):
        return Manager(func(*args, **keywords))

    return helper


class suppress:
    def __init__(self, *exceptions):
        self._exceptions = exceptions

    def __enter__(self):
        pass

    def __exit__(self, kind, error, traceback):
        return error is not None and isinstance(error, self._exceptions)


class nullcontext:
    def __init__(self, enter_result=None):
        self.enter_result = enter_result

    def __enter__(self):
        return self.enter_result

    def __exit__(self, kind, error, traceback):
        pass
