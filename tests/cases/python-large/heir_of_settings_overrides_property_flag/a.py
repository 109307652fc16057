from heir_of_settings_overrides_property_flag.core import Settings
class Quiet(Settings):
    @property
    def auto(self):
        return False
