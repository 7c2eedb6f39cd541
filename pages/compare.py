from qncore.ui import compare
from qncore.ui.shell import enter

enter("compare", compare.render)
