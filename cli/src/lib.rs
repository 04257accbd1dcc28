//! The twigdex command line.
