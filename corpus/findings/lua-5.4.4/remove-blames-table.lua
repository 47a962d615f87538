table.remove({}, 2)
