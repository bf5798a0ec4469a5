"""Contacts: their models, their rows in the QP, the yaw law, and the friction estimator."""

from surefoot.control.contacts.contact import Contact, contact_state
from surefoot.control.contacts.state import ContactState
from surefoot.control.contacts.yaw_law import YawLaw

__all__ = ["Contact", "ContactState", "YawLaw", "contact_state"]
