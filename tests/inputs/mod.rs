//! Model files, records and futures files, good and bad.
