"""Operations of the compatibility profile: immediate mode, pixel rectangles, selection and evaluators."""
