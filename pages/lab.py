from qncore.ui import lab
from qncore.ui.shell import enter

enter("lab", lab.render)
