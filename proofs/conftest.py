from tests.support.properties import use_seeded_profile

use_seeded_profile()
