import pandas as pd
import pytest

import rankcore as rc


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": "respons", "groups": "arm"}, "Did you mean 'response'"),
        ({"y": "response", "group": "arm"}, "Did you mean 'groups'"),
        ({"y": "response"}, "needs groups"),
        ({"y": 3, "groups": "arm"}, "column name"),
    ],
)
def test_from_table_names_the_mistake(arguments, message):
    table = pd.DataFrame({"response": [1, 2], "arm": ["a", "b"]})
    with pytest.raises(rc.OptionError, match=message):
        rc.Groups.from_table(table, **arguments)
