print((print --
)(0))
