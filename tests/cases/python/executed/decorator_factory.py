# flags: --execute --function remembering
def remembering(limit=100):  # expect: impure key-loses-information
    def decorate(function):
        table = {}

        def call(*args):
            key = "".join(map(str, args))
            if key not in table and len(table) < limit:
                table[key] = function(*args)
            return table[key] if key in table else function(*args)

        return call

    return decorate
