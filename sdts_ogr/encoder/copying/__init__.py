"""From transfers to a transfer, module by module, so that objects, ids and links stay as they are.

`selection` chooses the modules, `placement` gives each record its new module and id, and the
other files each write one kind of module. What cannot be copied goes the way of any other source.
"""
