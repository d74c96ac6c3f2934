"""What each job does, in order: `preparing`, `solving`, `scoring`, `summary`.

They pass on records of `runs`, and write `logs`.
"""
