//! The questions of a planner's week, and the files that go to the board.
