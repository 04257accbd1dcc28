//! Group and query large XML, from the raw file or from an index.
