"""The add-back: the stage that judges what was removed by the whole record, and its training."""
