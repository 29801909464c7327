# libglv, the data types.
