"""Seeded Hypothesis settings, and a way to show that a property reached the cases it is about."""

from collections import Counter

from hypothesis import HealthCheck, given, settings


def use_seeded_profile():
    settings.register_profile(
        "seeded",
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


def reaching(*labels, examples=100, at_least=3):
    """Turn `check(data)` into a test. It returns a label, or several, for the case it met, and
    each of `labels` must come back `at_least` times: both sides of an "if and only if", say."""

    def decorate(check):
        def test():
            from hypothesis import strategies as st

            seen, runs = Counter(), []

            def run(data):
                result = check(data)
                seen.update(result if isinstance(result, set | list) else [result])
                runs.append(result)

            settings(max_examples=examples)(given(st.data())(run))()
            assert len(runs) >= examples
            assert all(seen[label] >= at_least for label in labels), seen

        test.__name__, test.__doc__ = check.__name__, check.__doc__
        return test

    return decorate
