from heir_of_visitor_edits_table.core import U
class V(U):
    def _use(self, t):
        t['k'] = 5
