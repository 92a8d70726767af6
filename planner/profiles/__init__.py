"""Walk, bike and drive: an area's facts in; access, speed and comfort out."""
