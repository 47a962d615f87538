
(
a
