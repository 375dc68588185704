"""What goes wrong, in the command's own words."""


class AcrefootError(Exception):
    """A question has no answer. Raised as itself, it is a fault of Acrefoot's own."""


class InputError(AcrefootError, ValueError):
    """A model, a file or a keyword is wrong. The message has the place, the cause and a remedy."""


class PluginError(AcrefootError):
    """A plugin is damaged, failed, or passed a limit."""


class AcrefootWarning(UserWarning):
    """Something is allowed, but is more often a slip than meant."""


BY_EXIT_CODE: dict[int, type[AcrefootError]] = {2: InputError, 3: PluginError}


def refusal(place: str, cause: str, remedy: str) -> InputError:
    return InputError(f"{place}: {cause}\n  help: {remedy}")
