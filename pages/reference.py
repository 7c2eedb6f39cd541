from qncore.ui import reference
from qncore.ui.shell import enter

enter("reference", reference.render)
