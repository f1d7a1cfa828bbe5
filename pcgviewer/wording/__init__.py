"""Every sentence that tells a finding: the one source for panel, list, live page, report and tables."""

from pcgviewer.wording.assessment import *  # noqa: F403
from pcgviewer.wording.conclusion import *  # noqa: F403
from pcgviewer.wording.heart import *  # noqa: F403
from pcgviewer.wording.letter import *  # noqa: F403
from pcgviewer.wording.plain import *  # noqa: F403
from pcgviewer.wording.report import *  # noqa: F403
from pcgviewer.wording.signing import *  # noqa: F403
from pcgviewer.wording.verdict import *  # noqa: F403
from pcgviewer.wording.visit import *  # noqa: F403
