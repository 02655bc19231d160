"""The errors and warnings that the package raises on purpose."""


class InputError(ValueError):
    """The data or the settings cannot be used. The message names the cause and a way out."""


class FitError(InputError):
    """An estimator found no usable optimum on these data, so there is no number to show."""


class WorkError(RuntimeError):
    """Work ended for a reason other than its input. The message is for the user."""


class ConclusionWarning(UserWarning):
    """A result's conclusion may be wrong. The same text is in the result's `warnings`."""
