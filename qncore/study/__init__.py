"""What is studied: set-ups, examples, experiments, lessons and quizzes. It runs the solver and draws nothing."""
