print --
(0)
