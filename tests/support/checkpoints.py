"""Checkpoints as a live run has them."""

from zencho.processors.checkpoints import Checkpoints


class AsOnDisk(Checkpoints):
    on_disk = True

    def __init__(self):
        self.kept = {}

    def get(self, key, until):
        return self.kept.get((key, until))

    def put(self, key, until, arrays):
        self.kept[key, until] = {name: values.copy() for name, values in arrays.items()}

    def outdate(self, hour):
        """Drops what rests on this hour or a later one, as data that come for it do."""
        self.kept = {key: arrays for key, arrays in self.kept.items() if key[1] < hour}
