//! Pixels on their way to and from the program's memory.

mod legacy;
mod read;
