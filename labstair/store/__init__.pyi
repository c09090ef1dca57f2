from ._backups import Backups as Backups, back_up as back_up
from ._campaign_file import CampaignFile as CampaignFile
from ._copies import (
    backup_folder as backup_folder,
    copies_of as copies_of,
    first_name as first_name,
    later_copy as later_copy,
    lines_folder as lines_folder,
)
from ._reading import (
    check_header as check_header,
    holds as holds,
    is_database as is_database,
    read_measured as read_measured,
    read_quickly as read_quickly,
    read_record as read_record,
)
from ._recorder import Recorder as Recorder
from ._salvage import Salvage as Salvage, salvage as salvage
from ._writing import StorageError as StorageError, check_new as check_new, create as create, write_whole as write_whole
