for --
a in next, {} do end
