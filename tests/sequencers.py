"""The search's own view of a problem, for tests of its parts."""

import rhplan
from rhplan._search.budget import Settings
from rhplan._search.catalog import Catalog
from rhplan._search.layout import Places, lay_out
from rhplan._search.reduction import reduce
from rhplan._search.sequencer import Sequencer
from rhplan._search.tariff import Tariff


def sequencer_of(problem, task="dismantle", objective="changes", order_twins=True):
    catalog = Catalog(rhplan.read(problem), task)
    reduction = reduce(lay_out(Tariff(catalog, objective), Places(catalog, ())), order_twins)
    return reduction and Sequencer(reduction, Settings())
