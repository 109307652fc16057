# flags: --execute --function Form.labels
class Form:
    _labels = None

    @classmethod
    def labels(cls):  # expect: impure
        if cls._labels is None:
            cls._labels = tuple(sorted(vars(cls).get("__annotations__", ())))
        return cls._labels
